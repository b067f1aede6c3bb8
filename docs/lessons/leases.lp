\ The cheapest mix of two leases that meets three needs.
\ Leasing nothing breaks every row, so try the dual simplex.
Minimize
 rent: 4 fibre + 3 radio
Subject To
 north: 3 fibre + radio >= 9
 south: fibre + radio >= 7
 east:  fibre + 3 radio >= 11
End
