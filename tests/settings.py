"""The product's settings, on a home of this process's own."""

import atexit
import os
import tempfile
from pathlib import Path

from dcv.runtime import servers
from dcv.runtime.home import Home

for name in list(os.environ):
    if name in ("DATABASE_URL", "REDIS_URL") or (
        name.startswith("DCV_") and name not in ("DCV_CHROMIUM", "DCV_ISO20022_SCHEMAS")
    ):
        del os.environ[name]
os.environ["DCV_HOME"] = tempfile.mkdtemp(prefix="dcv-tests-")
Path(os.environ["DCV_HOME"]).chmod(0o711)
atexit.register(servers.erase, Home.current())

from dcv.settings import *  # noqa: E402, F403

# The walks make thousands of calls a minute as one user.
RATE_LIMITS = dict.fromkeys(RATE_LIMITS, 10**9)  # noqa: F405
LOGGING["loggers"]["dcv.monitoring"]["level"] = "WARNING"  # noqa: F405
# Argon2 is slow on purpose. The tests that run the `dcv` command still use it.
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
