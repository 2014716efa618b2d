-- What reoptd's functions use of Redis's struct library, which miniredis lacks:
-- unpack of little-endian doubles ("d") and unsigned integers ("I" and a size).
local function unsigned(bytes, at, size)
  local value = 0
  for i = at + size - 1, at, -1 do
    value = 256 * value + string.byte(bytes, i)
  end
  return value
end

local function double(bytes, at)
  local top = unsigned(bytes, at + 6, 2)
  local fraction = top % 16 * 2 ^ 48 + unsigned(bytes, at, 6)
  local exponent, sign = math.floor(top / 16) % 2048, top >= 32768 and -1 or 1
  if exponent == 0 then
    return sign * math.ldexp(fraction, -1074)
  end
  return sign * math.ldexp(2 ^ 52 + fraction, exponent - 1075)
end

local function decode(format, bytes, at)
  local values = {}
  at = at or 1
  for code, digit in string.gmatch(format, '([dI])(%d?)') do
    local size = tonumber(digit) or 8
    values[#values + 1] = code == 'd' and double(bytes, at) or unsigned(bytes, at, size)
    at = at + size
  end
  values[#values + 1] = at
  return unpack(values)
end

return { unpack = decode }
