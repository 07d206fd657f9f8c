"""The base of each app's first migrations."""

from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor
from django.db.migrations.state import ProjectState


class InitialMigration(migrations.Migration):
    """It only adds, so each table can be made once, as the migration leaves it.

    Django would build every related model again after each operation, which took most of a first start.
    """

    def apply(
        self, project_state: ProjectState, schema_editor: BaseDatabaseSchemaEditor, collect_sql: bool = False
    ) -> ProjectState:
        if collect_sql:
            return super().apply(project_state, schema_editor, collect_sql)
        vars(project_state).pop("apps", None)
        state = self.mutate_state(project_state, preserve=False)
        made = {step.name.lower() for step in self.operations if isinstance(step, migrations.CreateModel)}
        for step in self.operations:
            if getattr(step, "model_name", "") not in made:
                step.database_forwards(self.app_label, schema_editor, state, state)
        return state
