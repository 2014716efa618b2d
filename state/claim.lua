-- Makes the caller the one writer of a network, by giving it a new version.
local meta = KEYS[1]
local source, epoch, era, version, hold, linger = ARGV[1], ARGV[2], ARGV[3], ARGV[4], ARGV[5] == '1', ARGV[6]

local old = redis.call('HMGET', meta, 'source', 'epoch', 'era', 'held')
if old[1] == source then
  if tonumber(old[2]) > tonumber(epoch) then
    return { 'fenced' }
  end
elseif old[4] then
  return { 'held', old[1] }
end

redis.call('HSET', meta, 'source', source, 'epoch', epoch, 'era', era, 'version', version)
if old[1] ~= source or old[3] ~= era then
  -- What is stored counts the offsets of another log.
  redis.call('HDEL', meta, 'offset')
  redis.call('UNLINK', KEYS[2])
end
if hold then
  redis.call('HSET', meta, 'held', '1')
  redis.call('PERSIST', meta)
elseif not old[4] then
  redis.call('EXPIRE', meta, linger)
end
local reply = redis.call('HGETALL', meta)
table.insert(reply, 1, 'claimed')
return reply
