-- Mend what faults leave behind. Every worker calls this; one call in each interval does the work.
-- Gives the id, the new state and the reason for each job that it touched or that was cancelled.
local interval, lease, max_attempts = tonumber(ARGV[1]), tonumber(ARGV[2]), ARGV[3]
local keep_bytes, memory_share = ARGV[4], tonumber(ARGV[5])
local BATCH = 2000
local DELIVERY = lease / 3  -- how long a message may take from its list to the claim

-- The previous release's workers read both `tended` and `swept`, so both are written.
local notes = get_fields(KEY.maintenance)
local since_turn = NOW - (tonumber(notes.tended) or 0)
if since_turn >= 0 and since_turn < interval then return {} end
local gap = NOW - (tonumber(notes.swept) or 0)
-- `truce` is the end of a grace period. Like each time below, it is capped, since a clock that
-- ran ahead may have written it.
local grace_ends = math.min(tonumber(notes.truce) or 0, NOW + lease / 2)
local next_notes = {swept = NOW, tended = NOW, truce = grace_ends, ttl = RESULT_TTL}
local events = {}

local function cap_leases()
  local far = redis.call('ZRANGE', KEY.leases, NOW + lease + 1, '+inf', 'BYSCORE',
    'LIMIT', 0, BATCH)
  for _, id in ipairs(far) do
    local length = tonumber(redis.pcall('HGET', KEY.job .. id, 'lease')) or lease
    redis.call('ZADD', KEY.leases, 'LT', NOW + length, id)
  end
end

local function reap_leases()
  -- No sweep for so long means an outage, in which live workers could not renew. Let them.
  if gap > math.max(lease / 2, 4 * interval) then next_notes.truce = NOW + lease / 2 end
  if NOW < next_notes.truce then return end
  for _, id in ipairs(redis.call('ZRANGE', KEY.leases, 0, NOW, 'BYSCORE', 'LIMIT', 0, BATCH)) do
    local job = get_fields(KEY.job .. id)
    if job.state == 'running' and job.worker and job.queue and job.order then
      local reason = 'the worker ' .. job.worker .. ' stopped answering'
      events[#events + 1] = {id, take_back(id, job, 'lease', reason, max_attempts), reason}
    else
      redis.call('ZREM', KEY.leases, id)
      redis.call('ZREM', KEY.jobs .. 'running', id)
    end
  end
end

-- The place that a list has been served up to. Nil if only others' messages are in sight.
local function served_up_to(list)
  local front, least = redis.call('LRANGE', list, -20, -1), nil
  for _, message in ipairs(front) do
    local place = #message < 1000 and tonumber(string.match(message, '"place": ?"(%d+)"'))
    if place and (not least or place < least) then least = place end
  end
  return least or (#front < 20 and 2 ^ 53) or nil
end

-- Messages leave a list in the order of their places. So a job that waits at a place which the
-- list has passed has lost its message, while one behind a backlog of any length has not.
local function resend_lost(queue, priority)
  local waiting = waiting_key(queue, priority)
  local first = redis.call('ZRANGE', waiting, 0, 0, 'WITHSCORES')
  if #first == 0 then return false end
  local served = served_up_to(route_of(queue) .. LIST_ENDINGS[priority])
  if not served or tonumber(first[2]) >= served then return true end

  local since = math.min(tonumber(notes['passed:' .. first[1]]) or NOW, NOW)
  if NOW - since < DELIVERY then
    next_notes['passed:' .. first[1]] = since
    return true
  end
  local lost = redis.call('ZRANGE', waiting, 0, string.format('(%.0f', served), 'BYSCORE',
    'LIMIT', 0, BATCH)
  for i = #lost, 1, -1 do
    local id = lost[i]
    local job = get_fields(KEY.job .. id)
    if job.state == 'queued' and job.place and job.queue and PRIORITIES[job.priority] then
      push_message('RPUSH', id, job)
      if not must_run_alone(job, max_attempts) then  -- a busy worker passes such a job over
        count('requeued:message')
        events[#events + 1] = {id, 'queued', 'its message was lost'}
      end
    else
      redis.call('ZREM', waiting, id)
      redis.call('ZREM', KEY.jobs .. 'queued', id)
    end
  end
  return true
end

local function tend_queues()
  for _, queue in ipairs(redis.call('SMEMBERS', KEY.queues)) do
    local in_use = false
    for priority in pairs(PRIORITIES) do in_use = resend_lost(queue, priority) or in_use end
    if not in_use then redis.call('SREM', KEY.queues, queue) end
  end
end

local function forget_expired()
  local ids = redis.call('ZRANGE', KEY.expiry, 0, NOW, 'BYSCORE', 'LIMIT', 0, BATCH)
  if #ids == 0 then return end
  for _, key in ipairs({KEY.expiry, KEY.jobs .. 'done', KEY.jobs .. 'cancelled',
    KEY.jobs .. 'failed', KEY.kept}) do
    redis.call('ZREM', key, unpack(ids))
  end
end

local function forget_silent_workers()
  for name, entry in pairs(get_fields(KEY.workers)) do
    local worker = cjson.decode(entry)
    if worker.expires < NOW or worker.seen > NOW + lease then
      redis.call('HDEL', KEY.workers, name)
    end
  end
end

local function report_cancelled()
  for _, id in ipairs(redis.call('LPOP', KEY.cancelled, BATCH) or {}) do
    events[#events + 1] = {id, 'cancelled', ''}
  end
end

-- A client of the first release can cancel a job that asked for a notice, and makes none.
local function announce_missed_endings()
  for _, id in ipairs(redis.call('SRANDMEMBER', KEY.unannounced, 100)) do
    local state = redis.pcall('HGET', KEY.job .. id, 'state')
    if has_ended(state) then
      local job = get_fields(KEY.job .. id)
      if job.notify then announce_ending(id, job.notify, state, job) end
      redis.call('SREM', KEY.unannounced, id)
    end
  end
end

local function add_increments()
  local totals = {}
  for field, amount in string.gmatch(redis.call('GETDEL', KEY.increments) or '', '(%S+) (%S+) ') do
    totals[field] = (totals[field] or 0) + (tonumber(amount) or 0)
  end
  for field, total in pairs(totals) do redis.call('HINCRBYFLOAT', KEY.counters, field, total) end
end

add_increments()
expire_overdue(keep_bytes)
report_cancelled()
cap_leases()
reap_leases()
tend_queues()
announce_missed_endings()
forget_expired()
collect_payloads(200)
-- Kept problems give way well before a submission would be refused.
make_room(0, 0.75 * memory_share, 200)
forget_silent_workers()
redis.call('DEL', KEY.maintenance)
set_fields(KEY.maintenance, next_notes)
return events
