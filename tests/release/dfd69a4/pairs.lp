pref("007","1.10").
pref("007","café, \"hot\"").
pref("Earl Grey","007").
pref("Earl Grey","1.10").
pref("Earl Grey","café, \"hot\"").
pref("café, \"hot\"","1.10").
pref(tea,"007").
pref(tea,"1.10").
pref(tea,"Earl Grey").
pref(tea,"NA").
pref(tea,"café, \"hot\"").
