"""The scikit-learn forecasters and estimators of memory."""
