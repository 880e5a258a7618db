"""Other producers' words that the vocabularies do not know."""

from typing import Annotated

from fastapi import APIRouter, Query, Request
from pydantic import BaseModel

from .. import workflows
from . import problems
from .context import TheStore, service_of

router = APIRouter(prefix="/vocab", tags=["vocabularies"])


class Unmapped(BaseModel):
    words: list[workflows.UnmappedWord]


@router.get("/unmapped", responses=problems.documented(404, 503))
def list_unmapped_words(
    request: Request, store: TheStore, scheme: Annotated[str | None, Query(description="Only this one.")] = None
) -> Unmapped:
    """Words in the imported packages that match no term, the most widespread first."""
    return Unmapped(words=workflows.unmapped_words(store, scheme or None, limits=service_of(request).query_limits))
