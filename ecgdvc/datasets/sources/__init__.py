"""Where records come from: manifests, downloads and simulated patients."""
