-- reopt_nearest: the root that each node belongs to.
local modules = ...
local read = modules.read

-- Returns false if the table of names is missing.
local function root_name(tree, number)
  return tree.root or redis.call('HGET', tree.key .. ':names', string.format('%d', number))
end

local function nearest(keys, nodes)
  local tree, refusal = read.open(keys)
  if refusal then
    return refusal
  end
  local reply = {}
  for i, node in ipairs(nodes) do
    local _, distance, failure, root = read.locate(tree, node)
    if failure then
      return failure
    end
    local name = distance and root_name(tree, root)
    if distance and not name then
      return read.damaged()
    end
    reply[i] = distance and { name, distance }
  end
  return reply
end

return { call = nearest, root_name = root_name }
