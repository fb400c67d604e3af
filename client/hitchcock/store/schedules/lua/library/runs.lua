-- Starting a schedule's runs, and its history.

local AUTOMATION = {'notify', 'deliver_to', 'refresh', 'read_options', 'max_age', 'strict_reading'}

local function add_to_history(name, entry)
  local number = redis.call('HINCRBY', KEY.schedule .. name, 'runs', 1)
  redis.call('HSET', KEY.runs .. name, number, cjson.encode(entry))
  return number
end

local function trim_history(name)
  local newest, history = unpack(redis.call('HMGET', KEY.schedule .. name, 'runs', 'history'))
  local number = (tonumber(newest) or 0) - tonumber(history)
  while redis.call('HDEL', KEY.runs .. name, number) == 1 do number = number - 1 end
end

-- `entries` are the latest of `total` missed times.
local function record_missed(name, schedule, entries, total)
  for _, entry in ipairs(entries) do add_to_history(name, entry) end
  redis.call('HINCRBY', KEY.schedule .. name, 'missed', total)
  count('missed_runs', total)
  if schedule.notify then
    local last = entries[#entries]
    add_notice(schedule.life, schedule.notify, 'schedule.missed',
      {state = 'missed', schedule = name, due = last.due, count = total, reason = last.reason})
  end
end

-- Times that were missed only because the clock jumped ahead are yet to come. Their entries are
-- marked, not removed, as the history's numbers have no gaps.
local function withdraw_future_misses(name)
  for number, text in pairs(get_fields(KEY.runs .. name)) do
    local entry = cjson.decode(text)
    if entry.state == 'missed' and entry.due > NOW and not entry.withdrawn then
      entry.withdrawn = true
      redis.call('HSET', KEY.runs .. name, number, cjson.encode(entry))
      redis.call('HINCRBY', KEY.schedule .. name, 'missed', -1)
    end
  end
end

-- The record of the problem as it was at a due time. Without a payload, `data` has its pieces.
local function problem_at(name, schedule, due)
  local problem = get_fields(KEY.stored .. schedule.problem)
  local stored = tonumber(problem.stored)  -- in the future, if the clock has gone back
  if schedule.held_version and due <= stored and stored <= NOW then
    return {
      version = schedule.held_version, stored = schedule.held_stored, size = schedule.held_size,
      problem_payload = schedule.held_payload, tables = schedule.held_tables,
      data = KEY.held .. name,
    }
  end
  problem.data = KEY.stored_data .. schedule.problem
  return problem
end

-- What the attempt needs to refresh and deliver, as JSON, or nil. It is a copy, so that the run
-- goes on as it began if the schedule is changed or removed.
local function automation_of(schedule, problem)
  local copy = {}
  for _, option in ipairs(AUTOMATION) do copy[option] = schedule[option] end
  if not next(copy) then return nil end
  copy.problem, copy.timezone, copy.stored = schedule.problem, schedule.timezone, problem.stored
  return cjson.encode(copy)
end

local function start_run(name, schedule, run, problem, blobs)
  run.version, run.stored = tonumber(problem.version), tonumber(problem.stored)
  local fields = {
    run = add_to_history(name, run), life = schedule.life, due = run.due,
    problem_revision = problem.revision,
  }
  if schedule.format ~= '1' then
    fields.version, fields.results, fields.blobs = '2', '2', blobs
    fields.notify, fields.automation = schedule.notify, automation_of(schedule, problem)
  end
  local upload = not problem.problem_payload and KEY.upload .. run.job or nil
  if upload then redis.call('COPY', problem.data, upload) end
  local new = {
    id = run.job, schedule = name, fields = fields, start_job = schedule.plan,
    upload = upload, problem_payload = problem.problem_payload, tables = problem.tables,
    size = problem.size,
  }
  for _, option in ipairs(SHARED_OPTIONS) do new[option] = schedule[option] end
  create_job(new)
  redis.call('HSET', KEY.schedule .. name, 'job', run.job)
end
