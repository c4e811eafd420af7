// DuckDB has functions that open files, show settings or fill the memory. A condition needs none.
import { words } from '../../../support/words.js'

/** Functions of a moment: a column in one of them is read as times. */
export const TIME_FUNCTIONS: ReadonlySet<string> = new Set(
  words(`
    year quarter month monthname week weekofyear yearweek isoyear day dayname dayofmonth dayofweek
    dayofyear weekday isodow hour minute second millisecond microsecond decade century last_day
    epoch date_part datepart date_trunc datetrunc date_diff datediff date_sub datesub date_add age
    strftime timezone time_bucket`),
)

/** Functions, and words that look like columns, which give a moment. */
export const MOMENTS: ReadonlySet<string> = new Set(
  words(`
    current_date current_timestamp localtimestamp now today get_current_timestamp make_date
    make_timestamp make_timestamptz to_timestamp strptime try_strptime`),
)

const OF_INTERVALS = `
  to_years to_quarters to_months to_weeks to_days to_hours to_minutes to_seconds to_milliseconds
  to_microseconds to_decades epoch_ms epoch_us epoch_ns`
const OF_NUMBERS = `
  abs sign round round_even trunc floor ceil ceiling sqrt cbrt pow power exp ln log log2 log10 mod
  fmod least greatest isnan isinf isfinite even xor bit_count pi sin cos tan asin acos atan atan2
  radians degrees random hash md5 md5_number md5_number_lower md5_number_upper sha1 sha256`
const OF_TEXT = `
  lower upper lcase ucase trim ltrim rtrim length len strlen char_length character_length left right
  substr substring replace translate reverse concat concat_ws contains starts_with ends_with prefix
  suffix position strpos instr ascii unicode ord chr hex strip_accents nfc_normalize split_part
  split string_split str_split string_to_array string_split_regex regexp_matches regexp_full_match
  regexp_extract regexp_extract_all regexp_replace like_escape not_like_escape ilike_escape
  not_ilike_escape levenshtein jaccard jaro_winkler_similarity encode decode`
const OF_LISTS_AND_RECORDS = `
  list_value list_contains list_has list_has_any list_has_all list_position list_extract list_slice
  list_min list_max list_sum list_avg list_unique array_contains array_has array_has_any
  array_has_all array_length array_extract array_position array_to_string row struct_extract
  map_contains map_extract map_keys map_values element_at cardinality json_extract
  json_extract_string json_value json_exists json_contains json_array_length json_type json_valid`
const OF_ANYTHING = 'if ifnull nullif coalesce typeof'

const ALLOWED: ReadonlySet<string> = new Set([
  ...TIME_FUNCTIONS,
  ...MOMENTS,
  ...[OF_INTERVALS, OF_NUMBERS, OF_TEXT, OF_LISTS_AND_RECORDS, OF_ANYTHING].flatMap(words),
])

/** Operators are functions too, with names such as + or ~~. */
const OPERATOR = /^[^\p{L}\p{N}_]+$/u

/** Whether a condition may call this function. */
export function isAllowedFunction(name: string): boolean {
  return ALLOWED.has(name.toLowerCase()) || OPERATOR.test(name)
}
