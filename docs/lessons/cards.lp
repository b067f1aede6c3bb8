\ Line cards for one shelf, in whole numbers.
Maximize
 revenue: 5 small + 8 large
Subject To
 slots: small + large <= 7
 power: 5 small + 9 large <= 50
General
 small large
End
