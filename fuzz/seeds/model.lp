Maximize
 c: x + 3 y - 1
Subject To
 r: 2 x <= 4
 s: -5 <= x - y <= 8
Bounds
 y free
 x <= 5
General
 x
End
