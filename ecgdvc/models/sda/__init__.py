"""The stacked denoising autoencoder of Luo et al. 2017."""
