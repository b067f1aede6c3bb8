\ A squashed cube, after Klee and Minty.
\ Dantzig's rule visits all 16 of its corners.
Maximize
 gain: 8 a + 4 b + 2 c + d
Subject To
 first:  a <= 5
 second: 4 a + b <= 25
 third:  8 a + 4 b + c <= 125
 fourth: 16 a + 8 b + 4 c + d <= 625
End
