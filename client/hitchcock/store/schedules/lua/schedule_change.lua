-- Apply a Transition (see definitions.py) to a schedule that is still at the revision `expected`.
-- Accounting for due times and moving past them is this one step, so each is dealt with once.
local name, expected, revision, memory_share, blobs = unpack(ARGV, 1, 5)
local change = cjson.decode(ARGV[6])

local key, run = KEY.schedule .. name, change.run
local schedule = get_fields(key)
if schedule.revision == revision or (run and redis.call('EXISTS', KEY.job .. run.job) == 1) then
  return 'applied'
end
if (schedule.revision or '') ~= expected then return 'conflict' end
local stored = get_fields(KEY.stored .. (change.fields.problem or schedule.problem))
if not stored.revision and (run or change.fields.problem) then return 'no problem' end

local problem = run and problem_at(name, schedule, run.manual and math.huge or run.due)
if run then
  local bytes = problem.problem_payload and 0 or tonumber(problem.size)
  make_room(bytes, tonumber(memory_share), 2000)
  if refusal(bytes, math.huge, memory_share) then return 'full' end
end

if change.rewinds then withdraw_future_misses(name) end
if change.missed_count > 0 then record_missed(name, schedule, change.missed, change.missed_count) end
if run then start_run(name, schedule, run, problem, blobs) end
change.fields.revision = revision
write_fields(key, change.fields)
trim_history(name)

local changed = get_fields(key)
unlist_schedule(name, schedule)
list_schedule(name, changed)
if stored.format ~= '1' or automation_of(changed, stored) then promote_schedule(name) end

-- A time in the future stays here until a worker has seen it, and has rewound the schedule.
if change.rewinds then redis.call('ZREM', KEY.changed, name) end
redis.call('ZADD', KEY.changed, 'GT', NOW, name)

-- A held version is of no more use once the next due time is later than the current version.
if changed.held_version and (changed.problem ~= schedule.problem
  or (tonumber(changed.next) or math.huge) > (tonumber(stored.stored) or 0)) then
  drop_held_version(name)
end
return 'applied'
