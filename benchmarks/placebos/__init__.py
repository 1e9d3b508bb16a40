"""Real outcomes and covariates, with one column redrawn so that the null hypothesis is true."""
