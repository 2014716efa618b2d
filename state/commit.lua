-- Runs a list of commands as one step, if the network is at the expected version.
-- A claim changes the version, so this also shuts out a writer of an older epoch.
-- Each command follows its number of words.
local meta, expected, version, required = KEYS[1], ARGV[1], ARGV[2], tonumber(ARGV[3])
local LARGE_BYTES, LARGE_KEPT = 65536, 16

if expected ~= '' then
  local current = redis.call('HGET', meta, 'version')
  if current ~= expected then
    -- A repeat, after a lost reply, has nothing left to do.
    return current == version and 1 or 0
  end
end

-- A replay brings the same rejections again, and the mark tells them apart.
local function reject(mark, cap, offset, reason, event)
  if tonumber(offset) <= tonumber(redis.call('HGET', meta, mark) or -1) then
    return
  end
  local stream = meta .. ':rejected'
  redis.call('HSET', meta, mark, offset)
  local id = redis.call('XADD', stream, 'MAXLEN', '~', cap, '*', 'offset', offset, 'reason', reason, 'event', event)
  if #event > LARGE_BYTES and redis.call('RPUSH', stream .. ':large', id) > LARGE_KEPT then
    redis.call('XDEL', stream, redis.call('LPOP', stream .. ':large'))
  end
end

-- So many keys after the first must exist.
for i = 2, required + 1, 1000 do
  local stop = math.min(i + 999, required + 1)
  if redis.call('EXISTS', unpack(KEYS, i, stop)) ~= stop - i + 1 then
    return 0
  end
end

local at, last = 4, #ARGV
while at <= last do
  local stop, name = at + tonumber(ARGV[at]), ARGV[at + 1]
  if name == 'PATCH' then
    -- The number of a key, and pairs of an offset and the bytes to put there.
    local call, args, key = redis.call, ARGV, KEYS[tonumber(ARGV[at + 2])]
    for i = at + 3, stop, 2 do
      call('SETRANGE', key, args[i], args[i + 1])
    end
  elseif name == 'EXPECT' then
    -- These come first, as a script cannot take back a write.
    if redis.call(unpack(ARGV, at + 3, stop)) ~= tonumber(ARGV[at + 2]) then
      return 0
    end
  elseif name == 'REJECT' then
    reject(unpack(ARGV, at + 2, stop))
  else
    redis.call(unpack(ARGV, at + 1, stop))
  end
  at = stop + 1
end
return 1
