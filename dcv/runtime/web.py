"""Gunicorn's settings."""

from dcv.monitoring import logs

preload_app = True
threads = 4
timeout = 120
graceful_timeout = 3
limit_request_line = 8190
logconfig_dict = logs.configuration() | {
    "loggers": {"gunicorn.error": {"level": "WARNING"}, "gunicorn.access": {"level": "WARNING"}}
}
