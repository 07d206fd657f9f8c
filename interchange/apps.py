from dcv.apps import RegisteringConfig


class InterchangeConfig(RegisteringConfig):
    default = True
    name = "interchange"
    registers = ("iso.actions", "iso.inbox", "iso.pages", "iso.schemas", "sheets.actions", "sheets.pages")
