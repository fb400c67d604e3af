"""/v1/jobs"""

from typing import Annotated

from fastapi import APIRouter, Header, Query, Request, Response

from hitchcock.client import JobState
from hitchcock.errors import HitchcockError, ResultTimeout
from hitchcock.gateway import openapi, schemas
from hitchcock.gateway.replies import Format, json_reply, result_reply
from hitchcock.gateway.routes import FleetClient
from hitchcock.gateway.submissions import read_problem
from hitchcock.result import Result

router = APIRouter(prefix="/v1/jobs", tags=["jobs"])

_LONGEST_WAIT = 3600
_LARGEST_PAGE = 1000


@router.post(
    "",
    status_code=202,
    response_model=schemas.AcceptedJob,
    openapi_extra=openapi.problem_body(schemas.JobFields),
)
async def submit_job(
    request: Request, client: FleetClient, idempotency_key: Annotated[str | None, Header()] = None
) -> Response:
    """Queue a problem. The same `Idempotency-Key` and problem give the same job."""
    problem, options, notes = await read_problem(request, schemas.JobFields)
    keywords = options.model_dump(exclude_none=True)
    if isinstance(keywords.get("start_from"), dict):
        keywords["start_from"] = Result.from_dict(keywords["start_from"])
    job = await client.submit(problem, key=idempotency_key, **keywords)
    record = (await job.info()).to_dict() | {"notes": notes}
    return json_reply(record, 202, {"Location": f"/v1/jobs/{job.id}"})


@router.get("", response_model=schemas.JobPage)
async def list_jobs(
    client: FleetClient,
    state: JobState | None = None,
    limit: Annotated[int, Query(ge=1, le=_LARGEST_PAGE)] = 50,
    cursor: str | None = None,
) -> Response:
    """A page of jobs, newest first. Pass its `cursor` for the next."""
    page = await client.jobs(state, limit=limit, cursor=cursor)
    return json_reply({"jobs": [job.to_dict() for job in page], "cursor": page.cursor})


@router.get("/{id}", response_model=schemas.Job)
async def get_job(id: str, client: FleetClient) -> Response:
    """A job's record."""
    job = await client.job(id)
    return json_reply((await job.info()).to_dict())


@router.get(
    "/{id}/result",
    responses=openapi.RESULT | {202: {"model": schemas.Job, "description": "It has not ended."}},
)
async def get_result(
    id: str,
    client: FleetClient,
    wait: Annotated[float, Query(ge=0, le=_LONGEST_WAIT, description="In seconds.")] = 0,
    format: Format = "json",
) -> Response:
    """A job's result, as soon as it has one. A failed or cancelled job gives 409."""
    job = await client.job(id)
    try:
        result = await job.result(wait)
    except ResultTimeout:
        return json_reply((await job.info()).to_dict(), 202)
    return await result_reply(job, result, format, f"job {id}")


@router.post("/{id}/cancel", response_model=schemas.Job)
async def cancel_job(id: str, client: FleetClient) -> Response:
    """Stop a job for good. One that is already done or failed gives 409."""
    job = await client.job(id)
    if not await job.cancel():
        raise HitchcockError(f"Job {id} has already ended: it is {await job.state}.")
    return json_reply((await job.info()).to_dict())


@router.delete("/{id}", status_code=204)
async def delete_job(id: str, client: FleetClient) -> None:
    """Remove a job and its result. One that has not ended gives 409."""
    job = await client.job(id)
    if not (info := await job.info()).ended:
        raise HitchcockError(f"Job {id} is {info.state}. Cancel it first, or wait for its end.")
    await job.delete()
