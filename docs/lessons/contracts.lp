\ Which contracts fit on two links? Try the branching rules and the cuts.
Maximize
 revenue: 92 a + 57 b + 49 c + 68 d + 60 e + 43 f + 67 g + 84 h + 87 i + 72 j + 55 k + 78 l
Subject To
 west: 43 a + 31 b + 29 c + 44 d + 33 e + 18 f + 37 g + 45 h + 49 i + 32 j + 26 k + 41 l <= 190
 east: 47 a + 22 b + 21 c + 25 d + 29 e + 27 f + 30 g + 38 h + 36 i + 42 j + 28 k + 35 l <= 175
Binary
 a b c d e f g h i j k l
End
