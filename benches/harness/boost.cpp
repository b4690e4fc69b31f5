// Boost.Bloom's filters, for `src/boost.rs`. The loops over keys are here, so that Boost's calls are
// inlined into them as they are in a C++ program.

#include <boost/bloom.hpp>
#include <cstddef>
#include <cstdint>
#include <span>

using Key = std::uint64_t;

struct Contender {
    virtual ~Contender() = default;
    virtual void clear() = 0;
    virtual void insert(const Key* keys, std::size_t count, bool batch) = 0;
    virtual void look_up(const Key* keys, std::size_t count, bool* answers, bool batch) const = 0;
    virtual std::size_t bytes() const = 0;
};

template <class Filter>
struct Of final : Contender {
    Filter filter;

    explicit Of(std::size_t bytes) : filter(bytes * 8) {}

    void clear() override { filter.clear(); }

    void insert(const Key* keys, std::size_t count, bool batch) override {
        if (batch) {
            filter.insert(keys, keys + count);
        } else {
            for (Key key : std::span(keys, count)) filter.insert(key);
        }
    }

    void look_up(const Key* keys, std::size_t count, bool* answers, bool batch) const override {
        if (batch) {
            auto record = [=](const Key& key, bool found) { answers[&key - keys] = found; };
            filter.may_contain(keys, keys + count, record);
        } else {
            for (std::size_t i = 0; i < count; i++) answers[i] = filter.may_contain(keys[i]);
        }
    }

    std::size_t bytes() const override { return filter.capacity() / 8; }
};

using Classic = boost::bloom::filter<Key, 7>;
using Blocked = boost::bloom::filter<Key, 1, boost::bloom::fast_multiblock32<8>>;

extern "C" {

Contender* classic_new(std::size_t bytes) { return new Of<Classic>(bytes); }
Contender* blocked_new(std::size_t bytes) { return new Of<Blocked>(bytes); }
void filter_delete(Contender* filter) { delete filter; }
void filter_clear(Contender* filter) { filter->clear(); }
std::size_t filter_bytes(const Contender* filter) { return filter->bytes(); }

void filter_insert(Contender* filter, const Key* keys, std::size_t count, bool batch) {
    filter->insert(keys, count, batch);
}

void filter_look_up(const Contender* filter, const Key* keys, std::size_t count, bool* answers, bool batch) {
    filter->look_up(keys, count, answers, batch);
}

}
