"""What a set of cases must show of each op, and inputs that can show it (VERIFY-16, VERIFY-17).

`misreadings` derives the ways to misread a request from its schema. `variations` draws inputs with every feature.
`contexts` says where a feature needs cases again. `scope` says how large the cases get, and what no case can show.
`graphgkp.conformance.witnesses` joins them.
"""
