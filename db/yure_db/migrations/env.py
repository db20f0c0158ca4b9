"""Alembic's entry point. `schema.migrate` supplies the connection and its transaction."""

from alembic import context

from yure_db.database import VERSION_TABLE

context.configure(connection=context.config.attributes["connection"], version_table=VERSION_TABLE)
context.run_migrations()
