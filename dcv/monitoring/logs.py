"""One JSON object a line, from every process."""

import json
import logging
from datetime import UTC, datetime
from typing import Any


class Formatter(logging.Formatter):
    """A record's `facts` become keys of their own."""

    def format(self, record: logging.LogRecord) -> str:
        message = record.getMessage()
        # Django names the path of a request that failed, and a path may hold an invitation's secret.
        if path := getattr(request := getattr(record, "request", None), "path", ""):
            message = message.replace(path, getattr(getattr(request, "resolver_match", None), "view_name", "?"))
        line = {
            "at": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "process": record.process,
            "message": message,
            **getattr(record, "facts", {}),
        }
        return json.dumps(line | ({"exception": self.formatException(record.exc_info)} if record.exc_info else {}))


def configuration() -> dict[str, Any]:
    return {
        "version": 1,
        "disable_existing_loggers": False,
        "formatters": {"json": {"()": Formatter}},
        "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "json"}},
        "root": {"handlers": ["stderr"], "level": "WARNING"},
        "loggers": {"django.request": {"level": "ERROR"}, "dcv.monitoring": {"level": "INFO"}},
    }
