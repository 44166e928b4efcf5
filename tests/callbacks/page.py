"""The page's side of loading files, without a browser."""

from ca_host.config import Config
from ca_host.store import Store
from ca_study.intake import orders
from ca_study.storage.opening import open_study
from ca_study.storage.repository import Repository
from callbacks import intake
from callbacks.directions import with_directions_kept
from tests.support import DATA


def coffee_waves(*, with_bases=False):
    """Each file's name and bytes. Without their bases they have no tests, which are slow."""
    for path in sorted(DATA.glob("coffee_wave_*.tsv")):
        lines = path.read_bytes().splitlines()
        yield path.name, b"\n".join(lines if with_bases else lines[:26])


class Page:
    def __init__(self, folder):
        self.repository = Repository(Store(Config(data_dir=folder)))
        self.reply, self.study = {}, None

    def send(self, **request):
        wanted = orders.LoadRequest(study=self.study, **request)
        self.reply = intake.read(self.repository, orders.receive(self.repository, wanted))
        self.study = self.reply.get("study", self.study)

    def choose(self, *files, **request):
        """Each file is a name and its bytes."""
        held = [{"name": name, "file": self.repository.hold_file(data)} for name, data in files]
        self.send(files=held, **request)

    def drop(self, frame, name="file.csv", **request):
        self.choose((name, frame.to_csv().encode()), **request)

    def take(self, offer):
        self.send(**dict(self.reply.get("offers") or self.reply["actions"])[offer]["load"])

    def change(self, **settings):
        study = self.study | {"settings": self.settings | settings}
        request = {"study": study, "since": self.settings}
        self.study = with_directions_kept(self.repository, request)["study"]

    @property
    def settings(self):
        return self.study["settings"]

    @property
    def opened(self):
        return open_study(self.repository, self.study)

    @property
    def source(self):
        return self.opened.source

    @property
    def analysis(self):
        return self.opened.analyse(self.repository)
