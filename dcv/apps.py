from importlib import import_module

from django.apps import AppConfig


class RegisteringConfig(AppConfig):
    """An app whose modules add actions and lists to the registries."""

    default = False
    registers: tuple[str, ...] = ()

    def ready(self) -> None:
        for module in self.registers:
            import_module(f"{self.name}.{module}")


class DcvConfig(RegisteringConfig):
    default = True
    name = "dcv"
    registers = ("actions.decisions", "actions.pages", "attachments.pages", "attachments.upload", "audit.pages")
