"""What the drivers of Firefox and WebKit share. Playwright can drive neither of the system's."""

import json
import time
from abc import ABC, abstractmethod

_WAIT_SECONDS = 90


class Driver(ABC):
    @abstractmethod
    def ask(self, command, **parameters):
        """Send a WebDriver command, by the name that Marionette gives it."""

    def evaluate(self, expression):
        return self.ask("ExecuteScript", script=f"return {expression}", args=[], sandbox=None)

    def wait_for(self, expression):
        end = time.monotonic() + _WAIT_SECONDS
        while not (value := self.evaluate(expression)):
            assert time.monotonic() < end, f"Never true: {expression}"
            time.sleep(0.1)
        return value

    def element(self, selector):
        self.wait_for(f"!!document.querySelector({json.dumps(selector)})")
        return self.ask("FindElement", using="css selector", value=selector)

    def act_on(self, selector, command, **parameters):
        (identity,) = self.element(selector).values()
        self.ask(command, id=identity, **parameters)
