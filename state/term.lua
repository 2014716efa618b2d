-- Hands out a partition's next epoch. It starts from the clock, so that it still
-- rises after Redis has lost its data.
local now = redis.call('TIME')
local old = redis.call('HMGET', KEYS[1], 'epoch', 'era')
local epoch = math.max(tonumber(now[1]) * 1000000 + tonumber(now[2]), tonumber(old[1] or 0) + 1)
local era = math.max(tonumber(ARGV[1]), tonumber(old[2] or 0))
if ARGV[2] == '1' then
  era = epoch
end
local reply = { string.format('%.0f', epoch), string.format('%.0f', era) }
redis.call('HSET', KEYS[1], 'epoch', reply[1], 'era', reply[2])
return reply
