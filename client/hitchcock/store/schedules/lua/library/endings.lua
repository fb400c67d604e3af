-- A schedule keeps up to three ended jobs from expiring: `latest`, the last with a result, and
-- `plan` and `plan_before`, the last two with a plan.
local KEPT_ROLES = {'latest', 'plan', 'plan_before'}

-- The fields of a run's job that its entry in the history gets.
local OUTCOME = {
  'state', 'status', 'cost', 'iterations', 'reason', 'stale', 'delivered', 'delivery_error',
  'left_out',
}

-- Keep an ended job for as long as it has one of those roles, and then let it expire as usual.
local function settle_retention(id, schedule)
  local job = redis.call('HMGET', KEY.job .. id, 'expires', 'bulky')
  if not job[1] then return end
  if job[2] and id ~= schedule.latest then drop_problem(id) end
  local held, kept = get_fields(KEY.job .. id), false
  for _, role in ipairs(KEPT_ROLES) do kept = kept or schedule[role] == id end
  for _, prefix in ipairs({KEY.job, KEY.problem, KEY.result}) do
    if kept then
      redis.call('PERSIST', prefix .. id)
    else
      redis.call('PEXPIREAT', prefix .. id, job[1])
    end
  end
  if kept then return end
  for _, field in ipairs(PAYLOAD_FIELDS) do
    check_payloads_by(job[1] + 1, held[field])
  end
end

-- Settle the jobs that a schedule kept as it was `before`, now that it is as `after`.
local function settle_kept(before, after)
  for _, role in ipairs(KEPT_ROLES) do
    if before[role] then settle_retention(before[role], after) end
  end
end

local function record_outcome(job, cost_before)
  local key = KEY.runs .. job.schedule
  local entry = redis.call('HGET', key, job.run)
  if not entry then return end  -- the history has moved on
  entry = cjson.decode(entry)
  for _, name in ipairs(OUTCOME) do entry[name] = job[name] end
  entry.version = tonumber(job.problem_version) or entry.version
  entry.stored = tonumber(job.data_time) or entry.stored
  entry.cost_before = job.cost and cost_before
  redis.call('HSET', key, job.run, cjson.encode(entry))
end

-- The last step in the ending of a job that a schedule created. `expires` is when it would expire,
-- and `bulky` says that its problem is too large to keep for no reason.
local function run_ended(id, expires, bulky)
  set_fields(KEY.job .. id, {expires = expires, bulky = bulky and 1})
  local job = get_fields(KEY.job .. id)
  local key = KEY.schedule .. job.schedule
  local before = get_fields(key)
  -- The schedule may be gone, or be a later one of the same name.
  if before.life ~= job.life then return settle_retention(id, {}) end

  -- A retried run can end after a later one.
  local is_newest = tonumber(job.run) > (tonumber(before.latest_run) or 0)
  record_outcome(job, is_newest and before.cost or nil)
  if job.data_time and is_newest then set_fields(key, {data_time = job.data_time}) end
  if job.state == 'done' and is_newest then
    set_fields(key, {latest = id, latest_run = job.run, optimal = job.status == '0' and NOW})
    if job.cost then set_fields(key, {plan = id, plan_before = before.plan, cost = job.cost}) end
  end
  local after = get_fields(key)
  settle_retention(id, after)
  settle_kept(before, after)
end

