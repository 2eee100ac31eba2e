// graphgkp-integer-vectors version 1: task X, word ZZ, rule exact, widths 3,4,1,5
`define GKP_CONVERTER_BITS 3
`define GKP_TABLE_BITS 4
`define GKP_FRACTION_BITS 1
`define GKP_SUM_BITS 5
`define GKP_STAGES 2
`define GKP_STATE_BITS 1
`define GKP_SIGN 0
`define GKP_ENTRIES 8
`define GKP_CORRECTIONS 4
`define GKP_VECTORS 20
