/* Each code page gives a reading of the bytes, and each reading a cost: roughly, how many bits of
 * surprise it holds for somebody who expects Russian, western or Chinese words. */
#include "charset.h"

#include <iconv.h>
#include <math.h>
#include <stdbool.h>
#include <string.h>

#include "base/letters.h"
#include "base/memory.h"

enum { SAMPLE_SIZE = 8192, MOST_WORDS = 20000, FEW_BYTES = 8, UTF8_GROWTH = 3 };
enum { FIRST_CYRILLIC = 0x400, LAST_CYRILLIC = 0x4FF, SMALL_A = 0x430, RUSSIAN_LETTERS = 32 };
enum { FIRST_ACCENTED = 0xC0, LAST_ACCENTED = 0x17F, FIRST_HANZI = 0x4E00, LAST_HANZI = 0x9FFF };

/* What the usual code page may cost beyond another, and still be taken: once, and for each byte,
 * since abbreviations read badly in any. */
static const double head_start = 4;
static const double allowance = 1.25;
static const double oddity = 16;
/* For each byte. Russian comes to about 4.5, and Chinese to 7. */
static const double gibberish = 8;

enum sound { NO_SOUND, VOWEL, CONSONANT };

static bool is_among(uint32_t letter, const char *set)
{
    while (*set != '\0') {
        if (letter_take(&set) == letter) {
            return true;
        }
    }
    return false;
}

static bool is_latin(uint32_t letter)
{
    return letter_small(letter) >= 'a' && letter_small(letter) <= 'z';
}

static bool is_cyrillic(uint32_t letter)
{
    return letter >= FIRST_CYRILLIC && letter <= LAST_CYRILLIC;
}

static enum sound sound_of(uint32_t letter)
{
    if (!is_cyrillic(letter)) {
        return NO_SOUND;
    }
    return is_among(letter_small(letter), "аеёиоуыэюяієї") ? VOWEL : CONSONANT;
}

static double case_cost(uint32_t before, uint32_t letter, bool is_second)
{
    bool is_capital = letter_small(letter) != letter;
    if (!is_cyrillic(before)) {
        return is_capital ? 1.2 : 0.8;
    }
    if (letter_small(before) == before) {
        /* As in кПа and мА. */
        return is_capital ? (is_second ? 4 : 9) : 0;
    }
    if (is_second) {
        return is_capital ? 2 : 0.4;
    }
    return is_capital ? 0.2 : 5;
}

static double cyrillic_cost(uint32_t before, uint32_t letter)
{
    /* Of ten thousand letters of Russian text, from а to я. */
    static const double counts[RUSSIAN_LETTERS] = {
        800, 160, 450, 170, 300, 850, 95, 165, 735, 120, 350, 440, 320, 670, 1100, 280,
        470, 550, 630, 260, 30,  95,  50, 145, 75,  35,  5,   190, 175, 30,  65,   200};
    uint32_t small = letter_small(letter);
    double cost = is_among(small, "ёієїўґ") ? 9 : oddity;
    if (small >= SMALL_A && small < SMALL_A + RUSSIAN_LETTERS) {
        cost = log2(10000 / counts[small - SMALL_A]);
    }
    if (sound_of(before) != CONSONANT && is_among(small, "ыьъ")) {
        return cost + 8;
    }
    if (sound_of(before) != VOWEL && is_among(small, "й")) {
        return cost + 8;
    }
    if (sound_of(before) == NO_SOUND) {
        return cost;
    }
    /* Vowels and consonants mostly take turns. */
    if (sound_of(before) == sound_of(letter)) {
        return cost + (sound_of(letter) == VOWEL ? 2 : 1);
    }
    return cost - 0.6;
}

/* Of the letter in the middle. */
static double cost_of(const uint32_t around[4])
{
    uint32_t before = around[1];
    uint32_t letter = around[2];
    bool touches_latin = is_latin(before) || is_latin(around[3]);
    if (letter < 0x80) {
        return 0;
    }
    if (is_cyrillic(letter)) {
        return cyrillic_cost(before, letter) + case_cost(before, letter, !is_cyrillic(around[0])) +
               (touches_latin ? (is_latin(letter_look(letter)) ? 3 : 7) : 0);
    }
    if (is_among(letter, "°№«»–—…±²³µ·×“”‘’ ，。（）：、℃")) {
        return before < 0x80 || letter > UINT8_MAX ? 6 : 9;
    }
    if (letter >= FIRST_ACCENTED && letter <= LAST_ACCENTED) {
        return touches_latin ? 6 : oddity;
    }
    return letter >= FIRST_HANZI && letter <= LAST_HANZI ? 13.5 + (touches_latin ? 4 : 0) : oddity;
}

static double cost_of_text(const char *text)
{
    double cost = 0;
    uint32_t around[4] = {0};
    for (bool has_ended = false; !has_ended;) {
        has_ended = *text == '\0';
        memmove(around, around + 1, 3 * sizeof *around);
        around[3] = has_ended ? 0 : letter_take(&text);
        cost += cost_of(around);
    }
    return cost;
}

/* GBK reads nearly any two bytes. Ordinary Chinese keeps to its first few thousand characters. */
static double rare_hanzi_cost(const char *sample)
{
    double cost = 0;
    for (const unsigned char *at = (const unsigned char *)sample; at[0] != 0 && at[1] != 0; at++) {
        if (at[0] >= 0x80) {
            cost += at[0] < 0xA1 || at[0] > 0xD7 || at[1] < 0xA1 ? 10 : 0;
            at++;
        }
    }
    return cost;
}

static double cost_in(const char *charset, char *sample)
{
    iconv_t converter = iconv_open("UTF-8", charset);
    if ((intptr_t)converter == -1) {
        return INFINITY;
    }
    char text[UTF8_GROWTH * SAMPLE_SIZE + 1];
    char *from = sample;
    char *to = text;
    size_t size = strlen(sample);
    size_t room = sizeof text - 1;
    iconv(converter, &from, &size, &to, &room);
    iconv_close(converter);
    *to = '\0';
    /* The end of a full sample may have cut a character in two. */
    bool is_valid = size <= (strlen(sample) >= SAMPLE_SIZE - 1 ? 1U : 0);
    return is_valid ? cost_of_text(text) : INFINITY;
}

/* The words that differ between code pages, each with its neighbours, and each only once: a column
 * of "мА" is no more evidence than one cell. */
static void take_sample(const uint8_t *bytes, size_t size, char sample[SAMPLE_SIZE])
{
    size_t used = 0;
    size_t word = 0;
    size_t seen = 0;
    for (size_t i = 0; i < size && used < SAMPLE_SIZE - 1 && seen < MOST_WORDS; i++) {
        bool is_near = bytes[i] >= 0x80 || (i > 0 && bytes[i - 1] >= 0x80) ||
                       (i + 1 < size && bytes[i + 1] >= 0x80);
        /* From @ on, a byte may be a letter or the half of one. */
        if (is_near && bytes[i] >= '@') {
            sample[used++] = (char)bytes[i];
        } else if (used > word) {
            sample[used++] = ' ';
            used = memmem(sample, word, sample + word, used - word) != NULL ? word : used;
            word = used;
            seen++;
        }
    }
    sample[used] = '\0';
}

static double count_high_bytes(const char *sample)
{
    double count = 0;
    for (; *sample != '\0'; sample++) {
        count += (unsigned char)*sample >= 0x80;
    }
    return count;
}

struct charset_guess config_guess_charset(const uint8_t *bytes, size_t size)
{
    static const char *const others[] = {"KOI8-R", "CP866", "Windows-1252", "GBK"};
    char sample[SAMPLE_SIZE];
    take_sample(bytes, size, sample);
    double usual = cost_in(USUAL_CHARSET, sample);
    double least = usual;
    const char *best = NULL;
    for (size_t i = 0; i < COUNT_OF(others); i++) {
        double cost = cost_in(others[i], sample) +
                      (strcmp(others[i], "GBK") == 0 ? rare_hanzi_cost(sample) : 0);
        if (cost < least) {
            least = cost;
            best = others[i];
        }
    }
    double count = count_high_bytes(sample);
    if (least > oddity + gibberish * count) {
        return (struct charset_guess){USUAL_CHARSET, "in another code page"};
    }
    /* A name such as ПЧ1 must not change its reading on the evidence of two letters. */
    double margin = (count < FEW_BYTES ? oddity : head_start) + allowance * count;
    return least + margin < usual ? (struct charset_guess){best, NULL}
                                  : (struct charset_guess){USUAL_CHARSET, best};
}
