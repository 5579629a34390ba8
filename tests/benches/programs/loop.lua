local sum = 0.0
for i = 1, 30000000 do
  if i % 3 == 0 then sum = sum + 1 / i else sum = sum - i * 0.5 end
end
print(math.floor(sum))
