-- reopt_route: a node's path as a GeoJSON Feature.
local modules = ...
local read, nearest, snap = modules.read, modules.nearest, modules.snap

-- The size of a page's table of offsets. With only zeros there, no slot has a position.
local PAGE_HEADER = 66

-- Takes the points "x,y" from the third item of a list on, and passes over the empty ones.
local function geometry(traced)
  local points, count = {}, 0
  for i = 3, #traced do
    if traced[i] ~= '' then
      count = count + 1
      points[count] = traced[i]
    end
  end
  if count == 0 then
    return 'null'
  end
  -- A LineString has at least two points.
  points[2] = points[2] or points[1]
  return '{"type":"LineString","coordinates":[[' .. table.concat(points, '],[') .. ']]}'
end

local function route(keys, nodes)
  local tree, refusal = read.open(keys)
  if refusal or #nodes ~= 1 then
    return refusal or read.refuse('reopt_route takes one node')
  end
  local slot, distance, failure, root = read.locate(tree, nodes[1])
  if not distance then
    return failure or false
  end
  local _, unplaced = snap.open(tree.network)
  if unplaced then
    return unplaced
  end
  local name = nearest.root_name(tree, root)
  local traced = read.trace(tree, slot, distance, 'p%d', string.rep('\0', PAGE_HEADER))
  if not name or traced.err then
    return read.damaged()
  end
  return '{"type":"Feature","geometry":' .. geometry(traced) ..
    ',"properties":{"offset":' .. traced[1] .. ',"distance":' .. distance .. ',"root":' .. cjson.encode(name) .. '}}'
end

return { call = route }
