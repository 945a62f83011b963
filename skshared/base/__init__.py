"""What the estimators are built on."""
