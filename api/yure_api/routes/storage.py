from datetime import UTC, date, datetime, time
from typing import Annotated

from fastapi import APIRouter, HTTPException, Query

from yure.errors import InputError
from yure_api import shapes
from yure_api.access import Admin, Member, require_owner
from yure_api.paging import Limit
from yure_api.problems import documented
from yure_api.service import Service, TheService
from yure_db import batches, deletion, objects, results, tokens, usage
from yure_db.deletion import Deletion
from yure_db.errors import Conflict, NotFound
from yure_db.tokens import User

router = APIRouter(tags=["Storage"], prefix="/v1")
Cascade = Annotated[
    bool, Query(description="Also delete the batches that depend on it, if you may delete them all.")
]
_Before = Annotated[date, Query(description="A day, such as 2026-04-01. It begins at midnight UTC.")]
_Owner = Annotated[str | None, Query(description="Whose; your own by default. For admins.")]
_Everyone = Annotated[bool, Query(description="Everyone's. For admins.")]
_TYPES = {"fil": "file", "rec": "record", "mod": "model", "tab": "table"}


@router.get("/storage")
def get_usage(service: TheService, owner: str | None = None, limit: Limit = 20) -> shapes.StorageUsage:
    """What each user has stored, and the largest batches of everyone or of `owner`."""
    with service.database.reading() as connection:
        sizes, counts = usage.by_user(connection), usage.batch_counts_by_user(connection)
        largest = usage.largest_batches(connection, owner, limit)
    quota_mb = service.settings.quota_mb
    return shapes.StorageUsage(
        size_bytes=sizes.total(),
        disk_bytes=usage.disk_bytes(service.database),
        free_bytes=usage.free_bytes(service.database),
        quota_bytes=quota_mb and quota_mb * 2**20,
        users=[
            shapes.UserUsage(name=name, size_bytes=size, batch_count=counts.get(name, 0))
            for name, size in sizes.most_common()
        ],
        batches=[shapes.ListedBatch.model_validate(row) for row in largest],
    )


@router.get("/deletions/{id}", responses=documented(403, 404, 409))
def preview_deletion(
    id: str, service: TheService, user: Member, cascade: Cascade = False
) -> shapes.DeletionList:
    """What deleting a batch, file, record, model or table would remove. Nothing is deleted."""
    return _listed(_plan(service, user, _TYPES.get(id[:3], "batch"), id, cascade))


@router.get("/storage/old", responses=documented(403, 409))
def preview_deleting_old(
    before: _Before,
    service: TheService,
    user: Member,
    owner: _Owner = None,
    everyone: _Everyone = False,
    cascade: Cascade = False,
) -> shapes.DeletionList:
    """What the DELETE at this address would remove. Nothing is deleted."""
    return _listed(_plan_old(service, user, before, owner, everyone, cascade))


@router.delete("/storage/old", responses=documented(403, 409))
def delete_old(
    before: _Before,
    service: TheService,
    user: Member,
    owner: _Owner = None,
    everyone: _Everyone = False,
    cascade: Cascade = False,
) -> shapes.DeletionList:
    """Delete finished batches and unused uploads from before a day. What newer batches need stays."""
    plan = _plan_old(service, user, before, owner, everyone, cascade)
    deletion.carry_out(service.database, plan)
    return _listed(plan)


@router.post("/storage/hand-over", responses=documented(400, 403, 404, 409, 413))
def hand_over(request: shapes.HandOver, service: TheService, _: Admin) -> shapes.HandedOver:
    """Admins only. Make all of one user's batches, uploads and results another's."""
    with service.database.writing() as connection:
        valid = tokens.valid_tokens(connection)
        if not any(token.name == request.to and token.role != "viewer" for token in valid):
            raise Conflict(
                f"{request.to!r:.100} has no valid token as a member or an admin. Create one first."
            )
        if request.owner == request.to:
            raise Conflict("Name two different users.")
        batch_count, object_count = batches.hand_over(connection, request.owner, request.to)
    if not (batch_count or object_count):
        raise NotFound(
            f"Nothing is stored under the name {request.owner!r:.100}. `yure usage` lists the users."
        )
    left = [token.token_id for token in valid if token.name == request.owner]
    return shapes.HandedOver(batch_count=batch_count, object_count=object_count, valid_token_ids=left)


def delete_own(service: Service, user: User, type: str, id: str, cascade: bool) -> None:
    deletion.carry_out(service.database, _plan(service, user, type, id, cascade))


def _plan(service: Service, user: User, type: str, id: str, cascade: bool) -> Deletion:
    with service.database.reading() as connection:
        row = results.batch_row(connection, id) if type == "batch" else objects.row(connection, type, id)
        require_owner(user, row.owner)
        plan = deletion.plan_batch if type == "batch" else deletion.plan_object
        return plan(connection, id, _unless_admin(user), cascade)


def _plan_old(
    service: Service, user: User, before: date, owner: str | None, everyone: bool, cascade: bool
) -> Deletion:
    if everyone and owner:
        raise InputError("Give an owner or everyone, not both.")
    if everyone and user.role != "admin":
        raise HTTPException(403, "Only an admin may delete everyone's work.")
    require_owner(user, owner or user.name)
    moment, whose = (
        datetime.combine(before, time(), UTC).timestamp(),
        None if everyone else owner or user.name,
    )
    return service.database.read(deletion.plan_older, moment, whose, _unless_admin(user), cascade)


def _unless_admin(user: User) -> str | None:
    return None if user.role == "admin" else user.name


def _listed(plan: Deletion) -> shapes.DeletionList:
    return shapes.DeletionList(
        batches=[shapes.ListedBatch.model_validate(row) for row in plan.batches],
        counts=dict(plan.counts),
        size_bytes=plan.size_bytes,
        kept=[shapes.ListedBatch.model_validate(row) for row in plan.kept],
    )
