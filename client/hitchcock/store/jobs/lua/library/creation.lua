-- Admitting a job, and writing its record.

-- Nil if so many more bytes fit in that share of memory. Otherwise the cause, amount and limit.
-- `max_backlog` applies to `queue`, if there is one.
local function refusal(bytes, max_backlog, memory_share, queue)
  if queue and redis.call('ZCARD', KEY.jobs .. 'queued') >= tonumber(max_backlog) then
    local backlog = backlog_of(queue)
    if backlog >= tonumber(max_backlog) then return {'backlog', backlog, tonumber(max_backlog)} end
  end
  if not memory_share then return nil end
  local used, limit = memory_use()
  if not used then return nil, math.huge end
  local room = limit * memory_share - used - bytes
  if room < 0 then return {'memory', used, limit} end
  return nil, room
end

-- Let a job start from another's result. That is copied or held, since it may expire while this
-- job waits. If there is none yet, the claim looks for it.
local function start_from_job(new, job)
  local payload = redis.call('HGET', KEY.job .. new.start_job, 'result_payload')
  if payload then
    new.start_payload = payload
  else
    new.start = redis.call('GET', KEY.result .. new.start_job)
    job.start_job = not new.start and new.start_job
  end
end

local function store_problem(id, new)
  if new.upload then
    redis.call('RENAME', new.upload, KEY.problem .. id)
    redis.call('PERSIST', KEY.problem .. id)
  elseif new.problem_payload then
    hold(KEY.job .. id, 'problem_payload', new.problem_payload)
  else
    redis.call('HSET', KEY.problem .. id, '0', new.problem)
  end
  if new.tables then hold(KEY.job .. id, 'tables', new.tables) end
end

-- With a key, an id can come again while an index still lists its expired namesake.
local function forget_namesake(id)
  if redis.call('ZREM', KEY.expiry, id) == 0 then return end
  for _, state in ipairs({'done', 'cancelled', 'failed'}) do
    redis.call('ZREM', KEY.jobs .. state, id)
  end
end

-- Write a queued job and its message. `new` has `id`, and one of `problem` (bytes), `upload` (a
-- key that holds the pieces) and `problem_payload`, the last two with `size`. It may have `tables`,
-- one of `start`, `start_payload` and `start_job`, the options of a job, and more `fields` for the
-- record. What is empty counts as absent.
local function create_job(new)
  for name, value in pairs(new) do
    if value == '' then new[name] = nil end
  end
  local id, moment = new.id, next_moment()
  local job = {
    -- A client of the first release reads any job that is all in its own keys.
    version = (new.tables or new.problem_payload) and '2' or '1',
    state = 'queued', submitted = NOW, order = moment,
    queue = new.queue or DEFAULT_QUEUE, priority = new.priority or 'normal',
    size = new.size or #new.problem,
    ttl = new.ttl, digest = new.digest, problems = new.problems, schedule = new.schedule,
    deadline = new.expires and NOW + new.expires,
  }
  for _, name in ipairs(RECORDED_OPTIONS) do job[name] = new[name] end
  for name, value in pairs(new.fields or {}) do job[name] = value ~= '' and value or nil end
  job.place = last_place(job, moment)
  if new.start_job then start_from_job(new, job) end
  job.has_start = new.start and '1'
  set_fields(KEY.job .. id, job)

  store_problem(id, new)
  if new.start then redis.call('SET', KEY.start .. id, new.start) end
  if new.start_payload then hold(KEY.job .. id, 'start_payload', new.start_payload) end
  if job.deadline then redis.call('ZADD', KEY.deadlines, job.deadline, id) end
  if job.notify then redis.call('SADD', KEY.unannounced, id) end
  if job.digest then forget_namesake(id) end
  enter_queue('LPUSH', id, job)
  count('submitted', new.problems)
end
