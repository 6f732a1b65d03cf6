"""The transfer learning of Isin and Ozdalili 2017."""
