local cos, sin = math.cos, math.sin

local function position(s, rate)
  local x, y, h = 0.0, 0.0, s / 32
  for i = 0, 32 do
    local weight = (i == 0 or i == 32) and 1 or 2 + 2 * (i % 2)
    local direction = rate * (i * h) * (i * h) / 2
    x = x + weight * cos(direction)
    y = y + weight * sin(direction)
  end
  return x * h / 3, y * h / 3
end

local sum = 0.0
for n = 1, 200000 do
  local x, y = position(n / 2000, 1 / 30000)
  sum = sum + x + y
end
print(math.floor(sum))
