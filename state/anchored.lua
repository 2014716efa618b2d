-- Decodes a tree's labels and anchors, which keyspace/labels.go describes.
local CHUNK, BILLION, UNREACHABLE = 32768, 1e9, 4294967295

-- By the header's "layout": a label's size, and the weight of its fourth byte in the parent.
local NARROW, WIDE = { size = 12, fourth = 0 }, { size = 16, fourth = 256 }

-- Returns the bytes of some records of one chunk, and the chunk's key.
local function records(array, size, first, count)
  local format, place = string.format, first % CHUNK
  local key = format('%s%d', array, (first - place) / CHUNK)
  return redis.call('GETRANGE', key, format('%d', place * size), format('%d', (place + count) * size - 1)), key
end

local function labels(tree, first, count)
  return records(tree.key .. ':labels:', tree.layout.size, first, count)
end

-- Returns a slot's distance as its billions and the rest, and its root's number
-- if roots have names. It returns nothing if a chunk is missing.
local function distance(tree, slot)
  local label, key = labels(tree, slot, 1)
  local anchor, billions, rest
  if label == '' then
    -- A chunk leaves out the zeros at its end.
    if redis.call('EXISTS', key) == 0 then
      return
    end
    anchor = 0
  elseif #label < tree.layout.size then
    return
  elseif tree.layout == NARROW then
    billions, anchor, rest = 0, struct.unpack('<I3I6', label, 4)
  else
    anchor, billions, rest = struct.unpack('<I4I4I4', label, 5)
  end
  if anchor == 0 then
    return UNREACHABLE, 0
  end

  local size = tree.root and 8 or 12
  local record, anchors = records(tree.key .. ':anchors:', size, anchor, 1)
  if record == '' and redis.call('EXISTS', anchors) == 1 then
    record = string.rep('\0', size)
  elseif #record < size then
    return
  end
  local anchor_billions, anchor_rest = struct.unpack('<I4I4', record)
  local sum = rest + anchor_rest
  local below = sum % BILLION
  return billions + anchor_billions + (sum - below) / BILLION, below, not tree.root and struct.unpack('<I4', record, 9)
end

return { layouts = { ['2'] = NARROW, ['2w'] = WIDE }, labels = labels, distance = distance }
