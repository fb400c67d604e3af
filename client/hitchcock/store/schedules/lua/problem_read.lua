-- A stored problem's record and the schedules that use it.
local name = ARGV[1]

return {redis.call('HGETALL', KEY.stored .. name), users_of(name)}
