"""What the graph of a folder is made from, beside its files."""

from ...model import PROFILES
from ...vocab import Vocabulary
from ..description.keys import Common

UNKNOWN_ID = "unknown"  # lets every other check run while the id is itself a finding


class Setting:
    def __init__(self, profile: str, description: Common, vocabulary: Vocabulary) -> None:
        self.profile, self.vocabulary, self.description = PROFILES[profile], vocabulary, description
