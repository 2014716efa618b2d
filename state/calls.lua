-- The read functions by name, each made safe for a Cluster that is resharding.
--
-- A call declares one key and reads several. While their slot moves, the others
-- may be on another master. The old master then raises an error that clients do
-- not retry, and the new one sees them as missing. A call that succeeds has found
-- all that it needs, so only a failed one has to ask whether the slot is moving.
local modules = ...

-- Both masters refuse a command on several keys that they do not hold.
local function is_moving(key)
  local reply = redis.pcall('EXISTS', key .. ':absent', key .. ':absent:too')
  local refusal = type(reply) == 'table' and string.lower(reply.err or '') or ''
  return string.find(refusal, 'non local', 1, true) or string.find(refusal, 'migrat', 1, true)
end

local function guarded(call)
  return function(keys, args)
    local returned, reply = pcall(call, keys, args)
    if returned and not (type(reply) == 'table' and reply.err) then
      return reply
    end
    if keys[1] and string.find(keys[1], '^reopt:{[^}]+}') and is_moving(keys[1]) then
      return redis.error_reply('TRYAGAIN the network is moving to another master')
    end
    if not returned then
      error(reply, 0)
    end
    return reply
  end
end

return {
  reopt_dist = guarded(modules.read.dist),
  reopt_path = guarded(modules.read.path),
  reopt_nearest = guarded(modules.nearest.call),
  reopt_snap = guarded(modules.snap.call),
  reopt_route = guarded(modules.route.call),
}
