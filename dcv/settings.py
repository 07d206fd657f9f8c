"""Settings. What differs between installations comes from the environment; docs/operation.md lists it."""

import gc
import os
from datetime import timedelta
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import dj_database_url
import django_stubs_ext

from dcv.layout import *  # noqa: F403
from dcv.monitoring import logs
from dcv.runtime.home import Home
from dcv.wiring import *  # noqa: F403
from dcv.wiring import BACKGROUND_WORK

django_stubs_ext.monkeypatch()
# Django and the batches make many short-lived objects. Collecting them less often saves a tenth of the time.
gc.set_threshold(50_000, 20, 100)

PACKAGE = Path(__file__).resolve().parent
HOME = Home.current()

# The demo is a property of its folder and its embedded database. No variable can turn a real depository into one.
DEMO = HOME.demo_marker.exists() and not os.environ.get("DATABASE_URL")

if DEMO:
    BACKGROUND_WORK |= {"demo_clock": ("dcv.demo.live.skip_night", 10), "demo_trades": ("dcv.demo.live.trade", 20)}
    BACKGROUND_WORK |= {"demo_quotes": ("dcv.demo.live.quote", 15)}
# Only the benchmarks' settings change it, so that they can run at night and on holidays.
CLOCK_SHIFT = timedelta(0)

# Django

DEBUG = False
SECRET_KEY = os.environ.get("DCV_SECRET_KEY") or HOME.secret()
SIGNING_KEY = os.environ.get("DCV_SIGNING_KEY", "")
ISO20022_SCHEMAS = os.environ.get("DCV_ISO20022_SCHEMAS", "")
BASE_URL = os.environ.get("DCV_URL", "http://127.0.0.1:8000").rstrip("/")
ALLOWED_HOSTS = ["127.0.0.1", "localhost", "[::1]", urlsplit(BASE_URL).hostname or "localhost"]
CSRF_TRUSTED_ORIGINS = [BASE_URL]
ROOT_URLCONF = "dcv.urls"
WSGI_APPLICATION = "dcv.wsgi.application"
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
DATA_UPLOAD_MAX_MEMORY_SIZE = 2 * 1024 * 1024

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.contrib.postgres",
    "axes",
    "django_cotton",
    "django_filters",
    "django_htmx",
    "django_otp",
    "django_otp.plugins.otp_totp",
    "django_otp.plugins.otp_static",
    "guardian",
    "ninja",
    "dcv",
    "depositors",
    "settlement",
    "collateral",
    "crisis",
    "compliance",
    "interchange",
    "markets",
]

MIDDLEWARE = [
    "dcv.monitoring.middleware.probes",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "dcv.monitoring.middleware.observe",
    "csp.middleware.CSPMiddleware",
    "dcv.portal.middleware.never_store",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "django.middleware.common.CommonMiddleware",
    "dcv.portal.errors.wrong_method",
    "dcv.portal.errors.oversized",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "depositors.signin.sessions.identify",
    "dcv.monitoring.middleware.limit_rate",
    "settlement.day.middleware.hold_for_reading",
    "axes.middleware.AxesMiddleware",
]

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        # Beside the package in a checkout, inside it in a wheel.
        "DIRS": [PACKAGE.parent / "templates"] if (PACKAGE.parent / "manage.py").exists() else [],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.template.context_processors.i18n",
                "django.contrib.messages.context_processors.messages",
                "dcv.portal.navigation.frame",
            ],
            "builtins": ["django.templatetags.i18n", "django.templatetags.static", "dcv.templatetags.portal"],
        },
    }
]
COTTON_DIR = "components"

STATIC_URL = "/static/"
# Files are served from the packages themselves, so that an installation has no collectstatic step.
WHITENOISE_USE_FINDERS = True

EMBEDDED_DATABASE = {
    "ENGINE": "django.db.backends.postgresql",
    "HOST": str(HOME.postgres_sockets),
    "PORT": 5432,
    "NAME": "dcv",
    # The processes that `dcv serve` starts are given a role that does not own the tables.
    "USER": os.environ.get("DCV_EMBEDDED_ROLE", "dcv"),
}
DATABASES: dict[str, Any] = {
    "default": {
        **(dj_database_url.parse(url) if (url := os.environ.get("DATABASE_URL")) else EMBEDDED_DATABASE),
        "CONN_MAX_AGE": 600,
        "CONN_HEALTH_CHECKS": True,
    }
}
LOCK_TIMEOUT_SECONDS = 30
# Calls a minute: for each credential, for each user, and for each address without either.
RATE_LIMITS = {
    kind: int(os.environ.get(f"DCV_RATE_{kind.upper()}", most))
    for kind, most in (("credential", 6000), ("user", 1200), ("stranger", 600))
}

CELERY_BROKER_URL = os.environ.get("REDIS_URL") or f"redis+socket://{HOME.redis_socket}"
# A task may be lost, so Redis keeps no copy until it is acknowledged. A worker that could not acknowledge its tasks,
# while Redis was down, would take no others ever after.
CELERY_BROKER_TRANSPORT_OPTIONS = {"socket_connect_timeout": 1, "ack_emulation": False}
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_TASK_IGNORE_RESULT = True
CELERY_IMPORTS = ["dcv.monitoring.work"]
CELERY_DB_REUSE_MAX = 10_000
CELERY_TASK_ROUTES = ["dcv.celery.route"]
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
# In KiB. A process that a batch has left this large is replaced.
CELERY_WORKER_MAX_MEMORY_PER_CHILD = 300_000
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_BEAT_SCHEDULE = {
    name: {"task": "dcv.work", "args": [name], "schedule": seconds, "options": {"expires": seconds * 3}}
    for name, (_, seconds) in BACKGROUND_WORK.items()
}

LANGUAGE_CODE = "es-co"
LANGUAGES = [("es-co", "Español"), ("en", "English")]
LANGUAGE_COOKIE_AGE = 365 * 24 * 3600
LOCALE_PATHS = [PACKAGE / "locale"]
TIME_ZONE = "America/Bogota"
USE_TZ = True
# Grouping would also reach ids in links. Amounts are formatted by dcv.money.
USE_THOUSAND_SEPARATOR = False

# Sign-in

AUTH_USER_MODEL = "depositors.User"
AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "django.contrib.auth.backends.ModelBackend",
    "guardian.backends.ObjectPermissionBackend",
]
ANONYMOUS_USER_NAME = None
PASSWORD_HASHERS = ["django.contrib.auth.hashers.Argon2PasswordHasher"]
AUTH_PASSWORD_VALIDATORS = [
    {
        "NAME": "django.contrib.auth.password_validation.UserAttributeSimilarityValidator",
        "OPTIONS": {"user_attributes": ["username", "name", "email"]},
    },
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 12}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.NumericPasswordValidator"},
]
PASSWORD_RESET_TIMEOUT = 3 * 24 * 3600
LOGIN_URL = "sign-in"
IDLE_MINUTES = int(os.environ.get("DCV_IDLE_MINUTES", "15"))
OTP_TOTP_ISSUER = "DCV"
# Wrong codes count toward the lock-out. django-otp's own delay would also refuse a right code typed just after.
OTP_TOTP_THROTTLE_FACTOR = OTP_STATIC_THROTTLE_FACTOR = 0

AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=30)
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_DISABLE_ACCESS_LOG = True
AXES_LOCKOUT_TEMPLATE = "depositors/signin/locked_out.html"
AXES_CLIENT_IP_CALLABLE = "dcv.portal.middleware.client_address"
AXES_SENSITIVE_PARAMETERS = ["code"]
# A whole bank sits behind one address, so the lock-out is by user alone.
AXES_LOCKOUT_PARAMETERS = ["username"]
SILENCED_SYSTEM_CHECKS = ["axes.W006"]

SESSION_COOKIE_NAME = "dcv_demo_session" if DEMO else "dcv_session"
SESSION_COOKIE_AGE = 16 * 3600
SESSION_EXPIRE_AT_BROWSER_CLOSE = True
CSRF_FAILURE_VIEW = "dcv.portal.errors.stale_form"
BEHIND_PROXY = os.environ.get("DCV_BEHIND_PROXY") == "1"
SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https") if BEHIND_PROXY else None
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = BASE_URL.startswith("https://")
SECURE_HSTS_SECONDS = 365 * 24 * 3600 if SECURE_SSL_REDIRECT else 0
SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = SECURE_SSL_REDIRECT
CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "img-src": ["'self'", "data:"],
        "base-uri": ["'none'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'none'"],
    }
}

# Mail

DEFAULT_FROM_EMAIL = os.environ.get("DCV_MAIL_FROM", "dcv@localhost")
EMAIL_HOST = os.environ.get("DCV_SMTP_HOST", "")
EMAIL_PORT = int(os.environ.get("DCV_SMTP_PORT", "587"))
EMAIL_HOST_USER = os.environ.get("DCV_SMTP_USER", "")
EMAIL_HOST_PASSWORD = os.environ.get("DCV_SMTP_PASSWORD", "")
EMAIL_USE_SSL = os.environ.get("DCV_SMTP_SECURITY") == "tls"
EMAIL_USE_TLS = os.environ.get("DCV_SMTP_SECURITY") not in ("tls", "none")
EMAIL_TIMEOUT = 10
EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend" if EMAIL_HOST and not DEMO else "dcv.mail.FolderBackend"

LOGGING = logs.configuration()
