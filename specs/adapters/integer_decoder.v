// The integer decoder of specs/hardware.md, one stage a clock.
//
// `graphgkp vectors --widths C,T,F,S --out DIR` writes parameters.vh and the .hex files. In that folder:
//
//     iverilog -o bench integer_decoder.v integer_decoder_bench.v && vvp bench
//     graphgkp verify --vectors . --answers answers.hex

`include "parameters.vh"

module integer_decoder (
    input wire clock,
    input wire start,  // High for one clock before each shot.
    input wire valid,  // High with the sample of each stage, in order.
    input wire outcome,
    input wire [`GKP_CONVERTER_BITS-1:0] q,
    input wire [`GKP_CONVERTER_BITS-1:0] p,
    output wire done,
    output wire signed [`GKP_SUM_BITS-1:0] log_odds  // Negative for the logical outcome 1.
);
    localparam SUM = `GKP_SUM_BITS, STATE = `GKP_STATE_BITS, STATES = 1 << STATE;
    localparam signed [SUM:0] MOST = (1 << (SUM - 1)) - 1;

    reg signed [`GKP_TABLE_BITS-1:0] tables[0:`GKP_ENTRIES-1];  // INTEGER-3
    reg signed [SUM-1:0] corrections[0:`GKP_CORRECTIONS-1];
    reg [24+2+1+2*STATE-1:0] stages[0:`GKP_STAGES-1];
    initial begin
        $readmemh("tables.hex", tables);
        $readmemh("corrections.hex", corrections);
        $readmemh("stages.hex", stages);
    end

    // INTEGER-4. Each sum is formed one bit wider than it is kept.
    function signed [SUM-1:0] saturate(input signed [SUM:0] wide);
        saturate = wide > MOST ? MOST : wide < -MOST ? -MOST : wide;
    endfunction

    function signed [SUM-1:0] merge(input signed [SUM-1:0] a, input signed [SUM-1:0] b);
        reg signed [SUM:0] gap;
        begin
            gap = a < b ? b - a : a - b;
            merge = saturate((a < b ? a : b) - corrections[gap < `GKP_CORRECTIONS ? gap : `GKP_CORRECTIONS - 1]);
        end
    endfunction

    reg [$clog2(`GKP_STAGES + 1)-1:0] stage;
    reg [STATE-1:0] target;
    reg signed [SUM-1:0] sums[0:STATES-1], merged[0:STATES-1], ceiling;

    wire [23:0] first_entry;
    wire [1:0] axes;
    wire sign;
    wire [STATE-1:0] closes, column;
    assign {first_entry, axes, sign, closes, column} = stages[stage];
    wire [2*`GKP_CONVERTER_BITS-1:0] address = axes == 1 ? q : axes == 2 ? p : {q, p};
    wire signed [SUM-1:0] odds = tables[first_entry + address];
    wire signed [SUM-1:0] price = odds < 0 ? -odds : odds;
    wire [STATE-1:0] moved = outcome ^ (odds < 0) ? target ^ column : target;
    wire [STATE-1:0] kept = (sign ? ~moved : moved) & closes;
    wire signed [SUM-1:0] lowered = merge(ceiling, saturate(ceiling + price));

    integer state;
    always @(posedge clock) begin
        if (start) begin
            stage <= 0;
            target <= `GKP_SIGN;
            ceiling <= MOST;
            for (state = 0; state < STATES; state = state + 1) sums[state] <= state == 0 ? 0 : MOST;
        end else if (valid) begin
            stage <= stage + 1;
            target <= moved & ~closes;
            ceiling <= lowered;
            for (state = 0; state < STATES; state = state + 1)
                merged[state] = merge(sums[state], saturate(sums[state^column] + price));
            for (state = 0; state < STATES; state = state + 1)
                sums[state] <= state & closes ? lowered : merged[state|kept];
        end
    end

    assign done = stage == `GKP_STAGES;
    assign log_odds = saturate(sums[target^1] - sums[target]);
endmodule
