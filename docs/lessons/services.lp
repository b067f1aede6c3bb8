\ Leased lines and internet access, in Gbit/s.
Maximize
 profit: 6 leased + 5 internet
Subject To
 fibre:   leased + internet <= 9
 ports:   2 leased + internet <= 14
 crews:   leased <= 6
 transit: internet <= 7
End
