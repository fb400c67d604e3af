"""/v1/problems"""

from fastapi import APIRouter, Request, Response
from starlette.concurrency import run_in_threadpool

from hitchcock.gateway import bodies, openapi, schemas
from hitchcock.gateway.replies import json_reply
from hitchcock.gateway.routes import FleetClient
from hitchcock.gateway.submissions import read_problem
from hitchcock.wire.problems import problem_to_json

router = APIRouter(prefix="/v1/problems", tags=["stored problems"])


@router.get("", response_model=list[schemas.StoredProblem])
async def list_problems(client: FleetClient) -> Response:
    """Every stored problem, by name."""
    return json_reply([stored.to_dict() for stored in await client.problems.list()])


@router.put(
    "/{name}",
    response_model=schemas.StoredProblem,
    openapi_extra=openapi.problem_body(schemas.Options),
)
async def put_problem(name: str, request: Request, client: FleetClient) -> Response:
    """Store a problem, or replace the one of that name."""
    problem, _, notes = await read_problem(request, schemas.Options)
    stored = await client.problems.put(name, problem)
    return json_reply(stored.to_dict() | {"notes": notes})


@router.get("/{name}", response_model=schemas.PlainProblem)
async def get_problem(name: str, client: FleetClient) -> Response:
    """The current version, in the plain form that PUT takes."""
    problem = await client.problems.get(name)
    return Response(await run_in_threadpool(problem_to_json, problem), media_type=bodies.JSON)


@router.delete("/{name}", status_code=204)
async def remove_problem(name: str, client: FleetClient) -> None:
    """Remove a problem that no schedule uses."""
    await client.problems.remove(name)
