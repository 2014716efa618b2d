-- reopt_snap: the node nearest to a point. It searches the pages of an R-tree,
-- which places.go describes, and measures as package geo does.
local modules = ...
local read = modules.read

local LEAF, GEOGRAPHIC, LEAF_ENTRY, INNER_ENTRY, PAGE = 1, 2, 20, 36, 32
local RADIANS, EARTH_RADIUS = 0.017453292519943295, 6371008.8
-- Covers rounding in a box's bound, so that the search misses no tie.
local MARGIN = 1 - 1e-9

-- Returns the root page of a network's index, or else an error reply.
local function open(network)
  local root = redis.call('HGET', network .. ':names', 'r0')
  if root then
    return root
  end
  local name, nodes = string.sub(network, 8, -2), tonumber(redis.call('HGET', network, 'nodes'))
  if not nodes then
    return nil, read.refuse('unknown network "' .. name .. '"')
  elseif nodes > 0 and redis.call('EXISTS', network .. ':names') == 0 then
    return nil, read.damaged()
  end
  return nil, read.refuse('no node of network "' .. name .. '" has both a position and an arc')
end

-- A ruler has rank, which rises with the distance to a point; least, which is at
-- most the rank of any point in a box; and text, which writes a rank as a distance.
local function plane_ruler(x, y)
  local max = math.max
  return {
    rank = function(px, py) return (x - px) * (x - px) + (y - py) * (y - py) end,
    least = function(x0, y0, x1, y1)
      local dx, dy = max(x0 - x, x - x1, 0), max(y0 - y, y - y1, 0)
      return MARGIN * (dx * dx + dy * dy)
    end,
    text = function(rank) return string.format('%.12g', math.sqrt(rank)) end,
  }
end

local function sphere_ruler(x, y)
  local sin, cos, min, max = math.sin, math.cos, math.min, math.max
  local cos_y = cos(y * RADIANS)
  local function haversine(dx, dy, latitude)
    local across, along = sin(dx * RADIANS / 2), sin(dy * RADIANS / 2)
    return along * along + cos_y * cos(latitude * RADIANS) * (across * across)
  end
  return {
    rank = function(px, py) return haversine(x - px, y - py, py) end,
    least = function(x0, y0, x1, y1)
      local dx, dy = max(x0 - x, x - x1, 0), max(y0 - y, y - y1, 0)
      -- The box may be nearer the other way round the Earth.
      return MARGIN * haversine(min(dx, 360 - dx - (x1 - x0)), dy, max(-y0, y1))
    end,
    text = function(rank)
      local metres = 2 * EARTH_RADIUS * math.asin(math.sqrt(min(rank, 1)))
      return string.format('%.12g', math.floor(metres * 1000 + 0.5) / 1000)
    end,
  }
end

local function id_of(names, slot)
  local place = slot % PAGE
  local page = redis.call('HGET', names, string.format('%d', (slot - place) / PAGE))
  local from, to = struct.unpack('<I2I2', page, 2 * place + 1)
  return string.sub(page, 2 * PAGE + 3 + from, 2 * PAGE + 2 + to)
end

-- Orders ids by length and then by bytes. Lua's own order follows the locale.
local function precedes(a, b)
  if #a ~= #b then
    return #a < #b
  end
  for i = 1, #a do
    local p, q = string.byte(a, i), string.byte(b, i)
    if p ~= q then
      return p < q
    end
  end
  return false
end

-- Returns the nearest slot and its rank, by a depth-first search that takes each
-- page's children nearest first.
local function search(names, root, ruler)
  local decode, rank, least = struct.unpack, ruler.rank, ruler.least
  local best, best_rank = nil, math.huge
  local function visit(page)
    if string.byte(page) % 2 == LEAF then
      for at = 2, #page, LEAF_ENTRY do
        local x, y, slot = decode('<ddI4', page, at)
        local r = rank(x, y)
        if r < best_rank or not best or r == best_rank and precedes(id_of(names, slot), id_of(names, best)) then
          best, best_rank = slot, r
        end
      end
      return
    end
    local bounds, children, count = {}, {}, 0
    for at = 2, #page, INNER_ENTRY do
      local x0, y0, x1, y1, child = decode('<ddddI4', page, at)
      count = count + 1
      bounds[count], children[count] = least(x0, y0, x1, y1), child
    end
    for left = count, 1, -1 do
      local pick = 1
      for i = 2, left do
        if bounds[i] < bounds[pick] then
          pick = i
        end
      end
      if bounds[pick] > best_rank then
        return
      end
      visit(redis.call('HGET', names, string.format('r%d', children[pick])))
      bounds[pick], children[pick] = bounds[left], children[left]
    end
  end
  visit(root)
  return best, best_rank
end

-- Beyond this a square could overflow, and the search would read every page.
local LARGEST = 1e150

local function coordinate(text)
  local number = tonumber(text)
  return number and math.abs(number) <= LARGEST and number
end

local function snap(keys, args)
  local network = #keys == 1 and string.match(keys[1], '^reopt:{[^}]+}$')
  if not network then
    return read.refuse('give one key, of the form reopt:{NETWORK}')
  end
  local x, y = #args == 2 and coordinate(args[1]), #args == 2 and coordinate(args[2])
  if not x or not y then
    return read.refuse('reopt_snap takes two numbers, x and y')
  end
  local root, refusal = open(network)
  if refusal then
    return refusal
  end
  local geographic = string.byte(root) >= GEOGRAPHIC
  if geographic and (math.abs(x) > 180 or math.abs(y) > 90) then
    return read.refuse('x must be a longitude from -180 to 180, and y a latitude from -90 to 90; are they swapped?')
  end
  local ruler, names = geographic and sphere_ruler(x, y) or plane_ruler(x, y), network .. ':names'
  local slot, rank = search(names, root, ruler)
  return { id_of(names, slot), ruler.text(rank) }
end

return { call = snap, open = open }
