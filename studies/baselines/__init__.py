"""The eleven classifiers that Sannino and De Pietro compare their network with."""
