-- Called when a job that a schedule created has ended, after its record and result are written.
local function run_ended(id, state, schedule)
end

