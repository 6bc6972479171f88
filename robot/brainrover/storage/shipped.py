"""Where the shipped models, sketch and deploy files are, in a wheel or in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
_ROOT = _PACKAGE / "_data" if (_PACKAGE / "_data").is_dir() else _PACKAGE.parents[1]

ARDUINO = _ROOT / "arduino"
DEPLOY = _ROOT / "deploy"
MODELS = _ROOT / "models"
STOCK_ALPHA_MODEL = MODELS / "alpha.brm"
