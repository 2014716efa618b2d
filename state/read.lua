-- The functions that clients call. Package keyspace describes what they decode.
local modules = ...
local anchored = modules.anchored

local LABEL, CHUNK, PAGE, UNREACHABLE = 12, 4096, 32, 4294967295
-- A path's next nodes tend to be nearby, so it reads labels a block at a time.
local BLOCK = 128

local function refuse(text)
  return redis.error_reply('ERR ' .. text)
end

local function damaged()
  return refuse('part of the tree has been evicted or deleted; reoptd will write it again')
end

local function open(keys)
  local network, name = string.match(keys[1] or '', '^(reopt:{.-}):tree:(.+)$')
  if #keys ~= 1 or not network then
    return nil, refuse('give one key, of the form reopt:{NETWORK}:tree:TREE')
  end
  local fields = redis.call('HMGET', keys[1], 'decimals', 'direction', 'layout', 'root')
  if not fields[1] then
    local reason = redis.call('HGET', network, 'parked:tree:' .. name)
    if reason then
      return nil, refuse('parked tree "' .. name .. '": ' .. reason)
    end
    return nil, refuse('unknown tree "' .. name .. '" in network "' .. string.sub(network, 8, -2) .. '"')
  end
  local layout = anchored.layouts[fields[3]]
  if fields[3] and not layout then
    return nil, refuse('a later release of reoptd wrote the tree, and has yet to load its functions')
  end
  return { key = keys[1], network = network, decimals = tonumber(fields[1]), from_root = fields[2] == 'from', layout = layout, root = fields[4] }
end

local function find(tree, node)
  local slot = redis.call('HGET', tree.network .. ':ids', node)
  if not slot then
    return nil, refuse('unknown node "' .. node .. '"')
  end
  return tonumber(slot)
end

local function labels(tree, first, count)
  if tree.layout then
    return anchored.labels(tree, first, count)
  end
  local place = first % CHUNK
  local key = string.format('%s:%d', tree.key, (first - place) / CHUNK)
  return redis.call('GETRANGE', key, string.format('%d', place * LABEL), string.format('%d', (place + count) * LABEL - 1))
end

local function uint32(bytes, at)
  local a, b, c, d = string.byte(bytes, at, at + 3)
  return d and a + 256 * (b + 256 * (c + 256 * d))
end

-- Gives false, which Redis sends as nil, for an unreachable node.
local function distance(tree, billions, rest)
  if billions == UNREACHABLE then
    return false
  end
  local digits = string.format('%010d%09d', billions, rest)
  local point = #digits - tree.decimals
  local whole = string.match(string.sub(digits, 1, point), '[1-9].*') or '0'
  local fraction = string.match(string.sub(digits, point + 1), '.*[1-9]')
  return fraction and whole .. '.' .. fraction or whole
end

local function locate(tree, node)
  local slot, failure = find(tree, node)
  if failure then
    return nil, nil, failure
  end
  local billions, rest, root
  if tree.layout then
    billions, rest, root = anchored.distance(tree, slot)
  else
    local label = labels(tree, slot, 1)
    billions, rest = uint32(label, 1), uint32(label, 5)
  end
  if not rest then
    return nil, nil, damaged()
  end
  return slot, distance(tree, billions, rest), nil, root
end

local function dist(keys, nodes)
  local tree, refusal = open(keys)
  if refusal then
    return refusal
  end
  local reply = {}
  for i, node in ipairs(nodes) do
    local _, length, failure = locate(tree, node)
    if failure then
      return failure
    end
    reply[i] = length
  end
  return reply
end

-- Appends the ids from slot to the root, and says whether all were there.
-- Other pages than those of ids have a field's format, and a blank that stands in where one is missing.
local function climb(tree, slot, reply, field, blank)
  local size, parent_at, fourth = LABEL, 9, 256
  if tree.layout then
    size, parent_at, fourth = tree.layout.size, 1, tree.layout.fourth
  end
  local byte, sub, names_key = string.byte, string.sub, tree.network .. ':names'
  local blocks, pages, length = {}, {}, #reply
  local most = length + tonumber(redis.call('HGET', tree.network, 'nodes') or 0)
  while slot >= 0 do
    local in_page, in_block = slot % PAGE, slot % BLOCK
    local page, block = pages[slot - in_page], blocks[slot - in_block]
    if not page then
      page = redis.call('HGET', names_key, string.format(field or '%d', (slot - in_page) / PAGE)) or blank
      pages[slot - in_page] = page
    end
    if not block then
      block = labels(tree, slot - in_block, BLOCK)
      blocks[slot - in_block] = block
    end
    local p, q, r, s = byte(block, in_block * size + parent_at, in_block * size + parent_at + 3)
    if not page or not s or length == most then
      return false
    end
    local a, b, c, d = byte(page, 2 * in_page + 1, 2 * in_page + 4)
    length = length + 1
    reply[length] = sub(page, 2 * PAGE + 3 + a + 256 * b, 2 * PAGE + 2 + c + 256 * d)
    slot = p + 256 * (q + 256 * (r + fourth * s)) - 1
  end
  return true
end

local function trace(tree, slot, length, field, blank)
  local reply = { redis.call('HGET', tree.network, 'offset'), length }
  if not reply[1] or not climb(tree, slot, reply, field, blank) then
    return damaged()
  end
  if tree.from_root then
    local i, j = 3, #reply
    while i < j do
      local first = reply[i]
      reply[i] = reply[j]
      reply[j] = first
      i, j = i + 1, j - 1
    end
  end
  return reply
end

local function path(keys, nodes)
  local tree, refusal = open(keys)
  if refusal or #nodes ~= 1 then
    return refusal or refuse('reopt_path takes one node')
  end
  local slot, length, failure = locate(tree, nodes[1])
  if not length then
    return failure or false
  end
  return trace(tree, slot, length)
end

return { dist = dist, path = path, open = open, locate = locate, trace = trace, refuse = refuse, damaged = damaged }
