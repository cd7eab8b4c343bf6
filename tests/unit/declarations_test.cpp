#include <map>

#include "client_lib/memory/sizes/uniforms.h"
#include "tests/harness/catch.h"

using glrelay::client::find_declarations;

TEST_CASE("a uniform has the components that its shader's text gives it") {
  const auto found = find_declarations(R"(#version 450
    #define TYPE vec4 // uniform float macro;
    layout(location = 3) uniform highp vec3 one, many[2] /* , mat4 */;
    struct Light { float power; dmat3x2 cone; }; uniform Light light; uniform isampler2DArray image;
    uniform TYPE macro;
    #ifdef SMALL
    uniform float either;
    #else
    uniform u64vec2 either;
    #endif
    void main() { mat4 one; float local; } /* unfinished)");
  const std::map<std::string, int> expected = {{"one", 3},   {"many", 3},  {"power", 1}, {"cone", 6},
                                               {"image", 1}, {"macro", 0}, {"either", 1}};
  for (const auto& [name, components] : expected)
    CHECK(std::pair(name, found.at(name).components) == std::pair(name, components));
  CHECK(!found.contains("local"));
  CHECK(found.at("one").location == 3);
  CHECK(found.at("many").elements == 2);
  CHECK(found.at("image").location == -1);
}

TEST_CASE("text that ends anywhere is read to its end") {
  const std::string text = "uniform /* a */ vec2 b; // c\n#d\nstruct { int e; }";
  for (size_t size = 0; size <= text.size(); ++size)
    CHECK(find_declarations(text.substr(0, size)).contains("b") == (size > 21));
}
