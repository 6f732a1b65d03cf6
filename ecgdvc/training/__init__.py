"""Lightning set-up that knows no model."""
