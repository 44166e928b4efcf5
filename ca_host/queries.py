"""The statements that most requests run. SQLAlchemy takes several times as long over one as SQLite
does, so on SQLite these go straight to the driver."""

import sqlite3
from typing import Any

from sqlalchemy import Connection, Delete, Insert, Select, Update
from sqlalchemy.dialects import sqlite


class Query:
    """Its values must be of types that the driver takes as they are: text, numbers and bytes."""

    def __init__(self, statement: Select[Any] | Insert | Update | Delete) -> None:
        self._statement = statement
        compiled = statement.compile(dialect=sqlite.dialect(paramstyle="named"))
        self._text = str(compiled)
        self._constants = {name: x for name, x in compiled.params.items() if x is not None}

    def run(self, connection: Connection, **values: Any) -> Any:
        """The result has `fetchall` and `rowcount`."""
        driver = connection.connection.driver_connection
        if isinstance(driver, sqlite3.Connection):
            return self.run_on_sqlite(driver, values)
        return connection.execute(self._statement, values)

    def scalar(self, connection: Connection, **values: Any) -> Any:
        rows = self.run(connection, **values).fetchall()
        return rows[0][0] if rows else None

    def run_on_sqlite(self, driver: Any, values: dict[str, Any]) -> Any:
        return driver.execute(self._text, self._constants | values)
