"""Word alignment: models, word classes, word similarity and symmetrization."""
