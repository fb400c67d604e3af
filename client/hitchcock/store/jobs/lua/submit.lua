-- Accept a job, unless it is here already. `problem` is empty if `body` refers to it. The rest is
-- pairs of name and value. Memory is checked only if they have a `memory_share`.
local id, problem, body, tables, start_payload, queue, max_backlog = unpack(ARGV, 1, 7)
local new = {
  id = id, problem = problem, tables = tables, start_payload = start_payload, queue = queue,
}
for i = 8, #ARGV, 2 do new[ARGV[i]] = ARGV[i + 1] end

local state, digest = unpack(redis.call('HMGET', KEY.job .. id, 'state', 'digest'))
if state then return {(digest or nil) == new.digest and 'accepted' or 'conflict'} end
if new.start_job and redis.call('EXISTS', KEY.job .. new.start_job) == 0 then
  return {'no start'}
end

local missing, bytes = missing_payloads(body .. ' ' .. tables .. ' ' .. start_payload)
bytes = #problem + #(new.start or '') + (missing and not new.blobs and bytes or 0)
local refused, room = refusal(bytes, max_backlog, tonumber(new.memory_share), queue)
if refused or missing then return refused or missing end

if new.unshared then new.upload = parse_reference(body).upload else new.problem_payload = body end
new.fields = {
  results = '2', plain = new.plain, body_size = new.body_size, blobs = new.blobs, wake = new.wake,
}
create_job(new)
if new.wake then redis.call('SADD', KEY.waiters .. id, new.wake) end
return {'accepted', room and math.min(room, 2 ^ 50)}
